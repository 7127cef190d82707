<ProxyGroup name="filters">
  <SourceProxy name="CEDEmbedding" label="CED Embedding">
    <Documentation>
      Places subdivisions or members in space by multidimensional scaling. Every output holds stress
      in its field data.
    </Documentation>
    <InputProperty name="Input" command="SetInputConnection">
      <ProxyGroupDomain name="groups">
        <Group name="sources"/>
        <Group name="filters"/>
      </ProxyGroupDomain>
      <DataTypeDomain name="input_type" composite_data_supported="1">
        <DataType value="vtkMultiBlockDataSet"/>
        <DataType value="vtkUnstructuredGrid"/>
        <DataType value="vtkPartitionedDataSetCollection"/>
        <DataType value="vtkTable"/>
      </DataTypeDomain>
      <Documentation>
        TVPDs, a clustering or a barycenter; or a distance matrix, which gives the ensemble embedding.
      </Documentation>
    </InputProperty>
    <StringVectorProperty name="Mode" command="SetMode"
        number_of_elements="1" default_values="trajectories">
      <StringListDomain name="list">
        <String value="trajectories"/>
        <String value="ensemble"/>
      </StringListDomain>
      <Documentation>One curve in 3D for each TVPD, or one point for each member.</Documentation>
    </StringVectorProperty>
    <DoubleVectorProperty name="Alpha" command="SetAlpha"
        number_of_elements="1" default_values="-1" panel_visibility="advanced">
      <DoubleRangeDomain name="range" min="-1"/>
      <Documentation>
        The weight of time; -1 takes that of the analysis before this filter, or else 5e-05.
      </Documentation>
    </DoubleVectorProperty>
    <IntVectorProperty name="Landmarks" command="SetLandmarks"
        number_of_elements="1" default_values="0" panel_visibility="advanced">
      <IntRangeDomain name="range" min="0"/>
      <Documentation>
        How many subdivisions have all their mutual costs computed. 0 chooses; as many as there are
        subdivisions give the full MDS.
      </Documentation>
    </IntVectorProperty>
    <IntVectorProperty name="Dimensions" command="SetDimensions"
        number_of_elements="1" default_values="2">
      <IntRangeDomain name="range" min="2" max="3"/>
      <Hints>
        <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Mode" value="ensemble"/>
      </Hints>
      <Documentation>The dimensions of the ensemble embedding.</Documentation>
    </IntVectorProperty>
    <PropertyGroup label="Scaling">
      <Property name="Mode"/>
      <Property name="Alpha"/>
      <Property name="Landmarks"/>
      <Property name="Dimensions"/>
    </PropertyGroup>
    <IntVectorProperty name="Smoothing" command="SetSmoothing"
        number_of_elements="1" default_values="2">
      <IntRangeDomain name="range" min="0" max="50"/>
      <Hints>
        <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Mode" value="trajectories"/>
      </Hints>
      <Documentation>
        How many times each point of a curve is averaged with its neighbours.
      </Documentation>
    </IntVectorProperty>
    <Include part="thickness"/>
    <PropertyGroup label="Layout">
      <Property name="Smoothing"/>
      <Property name="Thickness"/>
    </PropertyGroup>
    <Include part="threads"/>
    <Include part="status"/>
    <OutputPort name="Members" index="0">
      <Documentation>
        A curve for each member (member, cluster, time, elapsed), or a point (member, cluster).
      </Documentation>
    </OutputPort>
    <OutputPort name="Centroids" index="1">
      <Documentation>A curve for each centroid.</Documentation>
    </OutputPort>
    <OutputPort name="Alignments" index="2">
      <Documentation>
        A line for each substitution: member, cluster, time, operation and cost.
      </Documentation>
    </OutputPort>
    <OutputPort name="Labels" index="3">
      <Documentation>Text and guide lines, as geometry.</Documentation>
    </OutputPort>
    <OutputPort name="Coordinates" index="4">
      <Documentation>The unsmoothed points, as a table.</Documentation>
    </OutputPort>
    <Hints>
      <ShowInMenu category="CED"/>
      <Picture ports="0 1 2 3" kind="shaded"/>
      <View type="None"/>
    </Hints>
  </SourceProxy>
</ProxyGroup>
