<Part>
  <InputProperty name="Reference" command="SetInputConnection" port_index="1">
    <ProxyGroupDomain name="groups">
      <Group name="sources"/>
      <Group name="filters"/>
    </ProxyGroupDomain>
    <DataTypeDomain name="input_type" composite_data_supported="1">
      <DataType value="vtkMultiBlockDataSet"/>
      <DataType value="vtkUnstructuredGrid"/>
      <DataType value="vtkPartitionedDataSetCollection"/>
    </DataTypeDomain>
    <Hints>
      <Optional/>
    </Hints>
    <Documentation>
      Optional diagrams for the reference set A: a gap pays the distance to the nearest. Without
      them, A is the empty diagram.
    </Documentation>
  </InputProperty>
</Part>
