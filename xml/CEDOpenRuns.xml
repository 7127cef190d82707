<ProxyGroup name="sources">
  <SourceProxy name="CEDOpenRuns" label="CED Open Runs">
    <Documentation>
      CED Ensemble Reader under Sources, where any folder or file can be chosen.
    </Documentation>
    <StringVectorProperty name="Folder" command="SetFolder"
        number_of_elements="1" default_values="">
      <FileListDomain name="files"/>
      <Hints>
        <UseDirectoryName/>
      </Hints>
      <Documentation>A folder of runs to read, besides any File Names.</Documentation>
    </StringVectorProperty>
    <Include part="reading"/>
    <Hints>
      <ShowInMenu category="CED"/>
      <RepresentationType view="RenderView" type="Surface"/>
    </Hints>
  </SourceProxy>
</ProxyGroup>
