<ProxyGroup name="filters">
  <SourceProxy name="CEDHeatMap" label="CED Heat Map">
    <Documentation>Draws a distance matrix, ordered by cluster and then by likeness.</Documentation>
    <Include part="matrix"/>
    <Include part="status"/>
    <OutputPort name="Cells" index="0">
      <Documentation>
        One square for each distance: member, other, cluster and distance.
      </Documentation>
    </OutputPort>
    <OutputPort name="Clusters" index="1">
      <Documentation>Bands along the edges: member and cluster.</Documentation>
    </OutputPort>
    <OutputPort name="Labels" index="2">
      <Documentation>Text and guide lines, as geometry.</Documentation>
    </OutputPort>
    <Hints>
      <ShowInMenu category="CED"/>
      <Picture ports="0 1 2"/>
      <View type="None"/>
    </Hints>
  </SourceProxy>
</ProxyGroup>
