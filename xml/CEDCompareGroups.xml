<ProxyGroup name="filters">
  <SourceProxy name="CEDCompareGroups" label="CED Compare Groups" question="compare">
    <Documentation>Tests whether groups of runs differ, by how much, and from when.</Documentation>
    <Include part="ensemble"/>
    <Include part="reference"/>
    <StringVectorProperty name="LabelColumn" command="SetLabelColumn"
        number_of_elements="1" default_values="">
      <Documentation>
        The index column of each member's group. Empty takes the only column of words that makes
        groups.
      </Documentation>
    </StringVectorProperty>
    <Include part="level"/>
    <IntVectorProperty name="Permutations" command="SetPermutations"
        number_of_elements="1" default_values="9999" panel_visibility="advanced">
      <IntRangeDomain name="range" min="1"/>
      <Documentation>
        How many labellings to try. If there are no more than that, all are tried.
      </Documentation>
    </IntVectorProperty>
    <Include part="seed"/>
    <PropertyGroup label="Test">
      <Property name="LabelColumn"/>
      <Property name="Level"/>
      <Property name="Permutations"/>
      <Property name="Seed"/>
    </PropertyGroup>
    <Include part="metric"/>
    <Include part="threads"/>
    <Include part="cache"/>
    <Include part="status"/>
    <OutputPort name="Curves" index="0" holds="effect/0">
      <Documentation>
        The effect over time, under the line above which it is significant.
      </Documentation>
    </OutputPort>
    <OutputPort name="Points" index="1" holds="effect/1">
      <Documentation>The same as points.</Documentation>
    </OutputPort>
    <OutputPort name="Labels" index="2" holds="effect/2">
      <Documentation>Text and guide lines, as geometry.</Documentation>
    </OutputPort>
    <OutputPort name="Times" index="3" holds="times.csv"
        numbers="p_value effect statistic first_difference spread_p_value">
      <Documentation>
        time, effect and the adjusted p_value. The field data holds the whole test's p_value,
        effect, statistic, first_difference (NaN if there is none) and spread_p_value.
      </Documentation>
    </OutputPort>
    <OutputPort name="Groups" index="4" holds="groups.csv"
        numbers="p_value effect statistic first_difference spread_p_value">
      <Documentation>group, members and spread, with the same field data.</Documentation>
    </OutputPort>
    <Hints>
      <ShowInMenu category="CED"/>
      <Picture ports="0 1 2"/>
      <View type="None"/>
    </Hints>
  </SourceProxy>
</ProxyGroup>
