<ProxyGroup name="filters">
  <SourceProxy name="CEDMatching" label="CED Matching">
    <Documentation>Aligns two members by the Continuous Edit Distance.</Documentation>
    <Include part="ensemble"/>
    <Include part="reference"/>
    <Include part="pair"/>
    <Include part="metric"/>
    <Include part="threads"/>
    <Include part="status"/>
    <OutputPort name="Aligned Pair" index="0">
      <Documentation>
        The two members with their alignment, for the strip and for feature matching.
      </Documentation>
    </OutputPort>
    <OutputPort name="Alignment" index="1">
      <Documentation>
        One row for each edit: operation, first_index, second_index, first_time, second_time, lag and
        cost. The field data holds distance, lower_bound, per_time, relative, and first_difference,
        which is when their diagrams stop being equal, or NaN.
      </Documentation>
    </OutputPort>
    <OutputPort name="Curves" index="2">
      <Documentation>The cost and the lag of the substitutions over time, to chart.</Documentation>
    </OutputPort>
    <Hints>
      <ShowInMenu category="CED"/>
      <View type="None" port="1"/>
      <View type="None" port="2"/>
    </Hints>
  </SourceProxy>
</ProxyGroup>
