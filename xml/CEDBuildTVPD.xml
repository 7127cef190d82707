<ProxyGroup name="filters">
  <SourceProxy name="CEDBuildTVPD" label="CED Build TVPD">
    <Documentation>
      Joins each member's diagrams by geodesics into a time-varying persistence diagram.
    </Documentation>
    <Include part="ensemble"/>
    <DoubleVectorProperty name="Delta" command="SetDelta" number_of_elements="1" default_values="0">
      <DoubleRangeDomain name="range" min="0"/>
      <Documentation>
        The length of a subdivision, in the unit of time. 0 chooses about 100 subdivisions for each
        member.
      </Documentation>
    </DoubleVectorProperty>
    <DoubleVectorProperty name="Eta" command="SetEta"
        number_of_elements="1" default_values="0" panel_visibility="advanced">
      <DoubleRangeDomain name="range" min="0"/>
      <Documentation>
        The length of the constant pieces of a subdivision; it divides Delta. 0 is Delta; or, if
        Delta is 0 too, small enough for every sample to count.
      </Documentation>
    </DoubleVectorProperty>
    <DoubleVectorProperty name="ErrorBudget" command="SetErrorBudget"
        number_of_elements="1" default_values="0" panel_visibility="advanced">
      <DoubleRangeDomain name="range" min="0"/>
      <Documentation>
        Choose Eta, and Delta if that is 0, so that distances are within twice this of the continuous
        ones. 0 is off.
      </Documentation>
    </DoubleVectorProperty>
    <IntVectorProperty name="StartAtZero" command="SetStartAtZero"
        number_of_elements="1" default_values="0">
      <BooleanDomain name="bool"/>
      <Documentation>Shift each member's times so that it starts at 0.</Documentation>
    </IntVectorProperty>
    <IntVectorProperty name="CommonSpan" command="SetCommonSpan"
        number_of_elements="1" default_values="0">
      <BooleanDomain name="bool"/>
      <Documentation>
        Take only the time that all the members share, so that length adds nothing to a distance.
      </Documentation>
    </IntVectorProperty>
    <PropertyGroup label="Subdivisions">
      <Property name="Delta"/>
      <Property name="Eta"/>
      <Property name="ErrorBudget"/>
      <Property name="StartAtZero"/>
      <Property name="CommonSpan"/>
    </PropertyGroup>
    <Include part="threads"/>
    <Include part="status"/>
    <OutputPort name="TVPDs" index="0">
      <Documentation>One block for each member.</Documentation>
    </OutputPort>
    <Hints>
      <ShowInMenu category="CED"/>
      <Picture ports="0" kind="data"/>
      <View type="None"/>
    </Hints>
  </SourceProxy>
</ProxyGroup>
