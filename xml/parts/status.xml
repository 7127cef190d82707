<Part>
  <StringVectorProperty name="Summary" command="GetSummary" number_of_elements="1"
      default_values="" information_only="1" panel_visibility="default">
    <Hints>
      <Widget type="multi_line"/>
      <WidgetHeight number_of_rows="5"/>
    </Hints>
    <Documentation>What the last Apply chose and found, or why it failed.</Documentation>
  </StringVectorProperty>
  <StringVectorProperty name="Error" command="GetError"
      information_only="1" panel_visibility="never"/>
  <PropertyGroup label="Result">
    <Property name="Summary"/>
  </PropertyGroup>
</Part>
