<ProxyGroup name="filters">
  <SourceProxy name="CEDBarycenter" label="CED Barycenter" question="barycenter">
    <Documentation>
      Computes the TVPD with the least sum of squared distances to the members.
    </Documentation>
    <Include part="ensemble"/>
    <Include part="reference"/>
    <Include part="solver"/>
    <Include part="metric"/>
    <Include part="threads"/>
    <Include part="cache"/>
    <Include part="status"/>
    <OutputPort name="Ensemble" index="0" holds="tvpds.vtm" numbers="energy">
      <Documentation>
        The members and the barycenter, with their alignments, for the strip and the embedding. The
        field data holds energy.
      </Documentation>
    </OutputPort>
    <OutputPort name="Barycenter" index="1" holds="barycenter.vtu" numbers="energy">
      <Documentation>The barycenter alone.</Documentation>
    </OutputPort>
    <OutputPort name="Energy" index="2" holds="energy.csv" numbers="energy">
      <Documentation>
        The column energy: the best at the start and after each iteration.
      </Documentation>
    </OutputPort>
    <Hints>
      <ShowInMenu category="CED"/>
      <Picture ports="1" kind="data"/>
      <View type="None"/>
    </Hints>
  </SourceProxy>
</ProxyGroup>
