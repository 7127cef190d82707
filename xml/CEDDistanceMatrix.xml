<ProxyGroup name="filters">
  <SourceProxy name="CEDDistanceMatrix" label="CED Distance Matrix" question="distance">
    <Documentation>Computes the distances between all members.</Documentation>
    <Include part="ensemble"/>
    <Include part="reference"/>
    <Include part="aspect"/>
    <StringVectorProperty name="Metric" command="SetMetric"
        number_of_elements="1" default_values="ced">
      <StringListDomain name="list">
        <String value="ced"/>
        <String value="l2"/>
        <String value="frechet"/>
        <String value="twed"/>
        <String value="dtw"/>
      </StringListDomain>
      <Documentation>
        CED, or a baseline. Baselines compare the samples of their input, so connect the diagrams.
      </Documentation>
    </StringVectorProperty>
    <DoubleVectorProperty name="Penalty" command="SetPenalty"
        number_of_elements="1" default_values="0">
      <DoubleRangeDomain name="range" min="0"/>
      <Hints>
        <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Metric" value="twed"/>
      </Hints>
      <Documentation>TWED's price for a deletion.</Documentation>
    </DoubleVectorProperty>
    <Include part="metric"/>
    <Include part="threads"/>
    <Include part="cache"/>
    <Include part="status"/>
    <OutputPort name="Matrix" index="0" holds="matrix.csv">
      <Documentation>
        One row and one column for each member, after the column member. Then cluster, if the input is
        clustered, and the index columns that describe members.
      </Documentation>
    </OutputPort>
    <Hints>
      <ShowInMenu category="CED"/>
    </Hints>
  </SourceProxy>
</ProxyGroup>
