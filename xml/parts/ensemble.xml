<Part>
  <InputProperty name="Input" command="SetInputConnection">
    <ProxyGroupDomain name="groups">
      <Group name="sources"/>
      <Group name="filters"/>
    </ProxyGroupDomain>
    <DataTypeDomain name="input_type" composite_data_supported="1">
      <DataType value="vtkMultiBlockDataSet"/>
      <DataType value="vtkUnstructuredGrid"/>
      <DataType value="vtkPartitionedDataSetCollection"/>
    </DataTypeDomain>
    <Documentation>An ensemble from an earlier CED filter, or saved members.</Documentation>
  </InputProperty>
</Part>
