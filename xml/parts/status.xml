<Part>
  <!-- For scripts, which lose a property that is "never" visible. So a decorator hides it. -->
  <StringVectorProperty name="Summary" command="GetSummary" number_of_elements="1"
      default_values="" information_only="1" panel_visibility="advanced">
    <Hints>
      <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Summary" value="-"/>
    </Hints>
  </StringVectorProperty>
  <!-- For the panel, whose whole width goes only to a property without a label. -->
  <StringVectorProperty name="SummaryInPanel" label="" command="GetSummary" number_of_elements="1"
      default_values="" information_only="1" panel_visibility="default">
    <Hints>
      <Widget type="one_liner_wrapped"/>
    </Hints>
    <Documentation>What the last Apply chose and found, or why it failed.</Documentation>
  </StringVectorProperty>
  <StringVectorProperty name="Error" command="GetError"
      information_only="1" panel_visibility="never"/>
  <Property name="RunAgain" command="Modified" panel_widget="command_button">
    <Documentation>
      A button, after which Apply goes on with work that was stopped, or reads changed files.
    </Documentation>
  </Property>
  <PropertyGroup label="Summary">
    <Property name="SummaryInPanel"/>
    <Property name="RunAgain"/>
  </PropertyGroup>
</Part>
