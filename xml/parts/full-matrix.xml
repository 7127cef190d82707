<Part>
  <IntVectorProperty name="FullMatrix" command="SetFullMatrix"
      number_of_elements="1" default_values="0" panel_visibility="advanced">
    <BooleanDomain name="bool"/>
    <Documentation>
      Measure every two runs, though there are more than 120. Otherwise their CED is measured to a
      few landmarks. The level is exact either way.
    </Documentation>
  </IntVectorProperty>
</Part>
