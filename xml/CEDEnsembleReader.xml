<ProxyGroup name="sources">
  <SourceProxy name="CEDEnsembleReader" label="CED Ensemble Reader">
    <Documentation>
      Reads runs of fields or of diagrams: Cinema databases, .pvd collections, numbered files, stacks,
      tables, or a folder of any of them.
    </Documentation>
    <Include part="reading"/>
    <Hints>
      <RepresentationType view="RenderView" type="Surface"/>
      <ReaderFactory extensions="cdb" file_description="CED Cinema databases" is_directory="1"/>
    </Hints>
  </SourceProxy>
</ProxyGroup>
