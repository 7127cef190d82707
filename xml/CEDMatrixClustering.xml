<ProxyGroup name="filters">
  <SourceProxy name="CEDMatrixClustering" label="CED Matrix Clustering">
    <Documentation>Clusters the members from their distance matrix alone.</Documentation>
    <Include part="matrix"/>
    <IntVectorProperty name="NumberOfClusters" command="SetNumberOfClusters"
        number_of_elements="1" default_values="0">
      <IntRangeDomain name="range" min="0"/>
      <Documentation>k; 0 chooses the one with the best mean silhouette, up to 10.</Documentation>
    </IntVectorProperty>
    <Include part="partition"/>
    <Include part="status"/>
    <OutputPort name="Matrix" index="0">
      <Documentation>The input with the column cluster.</Documentation>
    </OutputPort>
    <Hints>
      <ShowInMenu category="CED"/>
    </Hints>
  </SourceProxy>
</ProxyGroup>
