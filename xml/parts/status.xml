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
  <Property name="RunAgain" command="Modified" panel_widget="command_button">
    <Documentation>
      Goes on with work that was stopped, or reads files that have changed.
    </Documentation>
  </Property>
  <PropertyGroup label="Result">
    <Property name="Summary"/>
    <Property name="RunAgain"/>
  </PropertyGroup>
</Part>
