<Part>
  <StringVectorProperty name="Array" command="SetArray" number_of_elements="1" default_values="">
    <ArrayListDomain name="array_list" attribute_type="Scalars" input_domain_name="arrays">
      <RequiredProperties>
        <Property name="Input" function="Input"/>
      </RequiredProperties>
    </ArrayListDomain>
    <Documentation>
      The scalar field. Empty takes the only array, or the active one. Diagrams need none.
    </Documentation>
  </StringVectorProperty>
  <IntVectorProperty name="Component" command="SetComponent"
      number_of_elements="1" default_values="-1" panel_visibility="advanced">
    <IntRangeDomain name="range" min="-1"/>
    <Documentation>Which component of a vector array to use; -1 is the magnitude.</Documentation>
  </IntVectorProperty>
  <StringVectorProperty name="FillValue" command="SetFillValue"
      number_of_elements="1" default_values="auto" panel_visibility="advanced">
    <Documentation>
      A value to leave out of the domain, like NaN. auto finds the usual ones, and none keeps every
      value.
    </Documentation>
  </StringVectorProperty>
</Part>
