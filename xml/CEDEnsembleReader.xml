<ProxyGroup name="sources">
  <SourceProxy name="CEDEnsembleReader" label="CED Ensemble Reader">
    <Documentation>
      Reads runs of fields or of diagrams, in every format that the ced command reads: indexes,
      numbered files, arrays, images, solvers' files and tables, or a folder of any of them.
    </Documentation>
    <Include part="reading"/>
    <Hints>
      <RepresentationType view="RenderView" type="Surface"/>
      <ReaderFactory extensions="cdb" file_description="CED Cinema databases" is_directory="1"/>
      <View type="None"/>
    </Hints>
  </SourceProxy>
</ProxyGroup>
