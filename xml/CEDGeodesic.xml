<ProxyGroup name="filters">
  <SourceProxy name="CEDGeodesic" label="CED Geodesic" question="geodesic">
    <Documentation>Gives the TVPD part of the way from one member to another.</Documentation>
    <Include part="ensemble"/>
    <Include part="reference"/>
    <Include part="pair"/>
    <Include part="alpha"/>
    <IntVectorProperty name="Animate" command="SetAnimate"
        number_of_elements="1" default_values="0">
      <BooleanDomain name="bool"/>
      <Documentation>
        Take the fraction from the current time, from 0 to 1, so that Play runs along the geodesic.
      </Documentation>
    </IntVectorProperty>
    <DoubleVectorProperty name="Fraction" command="SetFraction"
        number_of_elements="1" default_values="0.5">
      <DoubleRangeDomain name="range" min="0" max="1"/>
      <Hints>
        <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Animate" value="0"/>
      </Hints>
      <Documentation>How far along: 0 is the first member and 1 the second.</Documentation>
    </DoubleVectorProperty>
    <IntVectorProperty name="NumberOfFrames" command="SetNumberOfFrames"
        number_of_elements="1" default_values="21">
      <IntRangeDomain name="range" min="2"/>
      <Hints>
        <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Animate" value="1"/>
      </Hints>
      <Documentation>How many time steps to offer.</Documentation>
    </IntVectorProperty>
    <PropertyGroup label="Position">
      <Property name="Animate"/>
      <Property name="Fraction"/>
      <Property name="NumberOfFrames"/>
    </PropertyGroup>
    <Include part="threads"/>
    <Include part="times"/>
    <Include part="status"/>
    <OutputPort name="TVPD" index="0" holds="geodesic.vtu">
      <Documentation>The point of the geodesic.</Documentation>
    </OutputPort>
    <Hints>
      <ShowInMenu category="CED"/>
      <Picture ports="0" kind="data"/>
      <View type="None"/>
    </Hints>
  </SourceProxy>
</ProxyGroup>
