<ProxyGroup name="filters">
  <SourceProxy name="CEDFields" label="CED Fields">
    <Documentation>
      Draws the runs' fields side by side at the current time, as pictures of up to 320 pixels. A
      field in three dimensions is seen along its thinnest axis.
    </Documentation>
    <InputProperty name="Input" command="AddInputConnection"
        clean_command="RemoveFieldInputs" multiple_input="1">
      <ProxyGroupDomain name="groups">
        <Group name="sources"/>
        <Group name="filters"/>
      </ProxyGroupDomain>
      <DataTypeDomain name="input_type" composite_data_supported="1">
        <DataType value="vtkDataSet"/>
        <DataType value="vtkDataObjectTree"/>
      </DataTypeDomain>
      <InputArrayDomain name="arrays" attribute_type="any" optional="1"/>
      <Documentation>The runs, as CED Persistence Diagrams takes them.</Documentation>
    </InputProperty>
    <InputProperty name="Table" command="SetInputConnection" port_index="1">
      <ProxyGroupDomain name="groups">
        <Group name="sources"/>
        <Group name="filters"/>
      </ProxyGroupDomain>
      <DataTypeDomain name="input_type" composite_data_supported="1">
        <DataType value="vtkTable"/>
      </DataTypeDomain>
      <Hints>
        <Optional/>
      </Hints>
      <Documentation>
        Optional. With the Clusters of CED Clustering, the fields are grouped by cluster. With the
        Features of CED Feature Matching, its two members are drawn, each at its own time, and the
        features are marked. With the Key Frames of CED Timeline, those steps are drawn.
      </Documentation>
    </InputProperty>
    <Include part="field"/>
    <Include part="times"/>
    <Include part="status"/>
    <OutputPort name="Fields" index="0">
      <Documentation>A square for each pixel, with the field's array.</Documentation>
    </OutputPort>
    <OutputPort name="Marks" index="1">
      <Documentation>A ball where each feature is born, and one where it dies.</Documentation>
    </OutputPort>
    <OutputPort name="Clusters" index="2">
      <Documentation>A band under each field, with its cluster.</Documentation>
    </OutputPort>
    <OutputPort name="Labels" index="3">
      <Documentation>Text and guide lines, as geometry.</Documentation>
    </OutputPort>
    <Hints>
      <ShowInMenu category="CED"/>
      <Picture ports="0 1 2 3"/>
      <View type="None"/>
    </Hints>
  </SourceProxy>
</ProxyGroup>
