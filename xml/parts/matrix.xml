<Part>
  <InputProperty name="Input" command="SetInputConnection">
    <ProxyGroupDomain name="groups">
      <Group name="sources"/>
      <Group name="filters"/>
    </ProxyGroupDomain>
    <DataTypeDomain name="input_type" composite_data_supported="1">
      <DataType value="vtkTable"/>
    </DataTypeDomain>
    <Documentation>The table of CED Distance Matrix or CED Matrix Clustering.</Documentation>
  </InputProperty>
</Part>
