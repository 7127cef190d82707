<ProxyGroup name="filters">
  <SourceProxy name="CEDDendrogram" label="CED Dendrogram">
    <Documentation>Draws the hierarchical clustering of a distance matrix.</Documentation>
    <Include part="matrix"/>
    <Include part="linkage"/>
    <Include part="status"/>
    <OutputPort name="Tree" index="0">
      <Documentation>The branches: height and cluster.</Documentation>
    </OutputPort>
    <OutputPort name="Labels" index="1">
      <Documentation>Text and guide lines, as geometry.</Documentation>
    </OutputPort>
    <Hints>
      <ShowInMenu category="CED"/>
      <Picture ports="0 1"/>
      <View type="None"/>
    </Hints>
  </SourceProxy>
</ProxyGroup>
