<Part>
  <StringVectorProperty name="Folder" command="SetFolder"
      number_of_elements="1" default_values="">
    <FileListDomain name="files"/>
    <Hints>
      <UseDirectoryName/>
    </Hints>
    <Documentation>A folder of runs to read, besides any File Names.</Documentation>
  </StringVectorProperty>
</Part>
