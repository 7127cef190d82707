<Part>
  <StringVectorProperty name="TimeColumn" command="SetTimeColumn"
      number_of_elements="1" default_values="" panel_visibility="advanced">
    <Documentation>
      The column, axis or variable that holds time. Empty finds it by its attributes or name.
    </Documentation>
  </StringVectorProperty>
  <StringVectorProperty name="MemberColumn" command="SetMemberColumn"
      number_of_elements="1" default_values="" panel_visibility="advanced">
    <Documentation>
      The column or axis that tells members apart, or several with commas. Empty finds it by its
      attributes or name.
    </Documentation>
  </StringVectorProperty>
</Part>
