<Part>
  <StringVectorProperty name="Method" command="SetMethod"
      number_of_elements="1" default_values="medoids">
    <StringListDomain name="list">
      <String value="medoids"/>
      <String value="hierarchical"/>
      <String value="mds"/>
    </StringListDomain>
    <Documentation>
      k-medoids, a cut of the dendrogram, or k-means on classical 2D MDS.
    </Documentation>
  </StringVectorProperty>
  <Include part="linkage"/>
  <Include part="seed"/>
</Part>
