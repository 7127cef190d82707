<ProxyGroup name="filters">
  <SourceProxy name="CEDVineyard" label="CED Vineyard">
    <Documentation>
      Draws one member's pairs as paths through birth (x), death (y) and time (scaled, along -z).
    </Documentation>
    <Include part="ensemble"/>
    <Include part="members"/>
    <StringVectorProperty name="Member" command="SetMember"
        number_of_elements="1" default_values="">
      <StringListDomain name="list">
        <RequiredProperties>
          <Property name="MemberNames" function="StringInfo"/>
        </RequiredProperties>
      </StringListDomain>
      <Documentation>The member to draw.</Documentation>
    </StringVectorProperty>
    <DoubleVectorProperty name="MinimumRelativePersistence" command="SetMinimumRelativePersistence"
        number_of_elements="1" default_values="0.02">
      <DoubleRangeDomain name="range" min="0" max="1"/>
      <Documentation>
        Do not draw stretches below this share of the largest persistence.
      </Documentation>
    </DoubleVectorProperty>
    <Include part="thickness"/>
    <Include part="status"/>
    <OutputPort name="Vines" index="0">
      <Documentation>vine, cluster, time, PairType and Persistence.</Documentation>
    </OutputPort>
    <OutputPort name="Labels" index="1">
      <Documentation>Text and guide lines, as geometry.</Documentation>
    </OutputPort>
    <Hints>
      <ShowInMenu category="CED"/>
      <Picture ports="0 1" kind="vineyard"/>
      <View type="None"/>
    </Hints>
  </SourceProxy>
</ProxyGroup>
