<Part>
  <StringVectorProperty name="Linkage" command="SetLinkage"
      number_of_elements="1" default_values="average">
    <StringListDomain name="list">
      <String value="average"/>
      <String value="complete"/>
      <String value="single"/>
    </StringListDomain>
    <Documentation>
      How hierarchical clustering measures the distance between two clusters.
    </Documentation>
  </StringVectorProperty>
</Part>
