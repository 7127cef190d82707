<Part>
  <DoubleVectorProperty name="Tolerance" command="SetTolerance"
      number_of_elements="1" default_values="0" panel_visibility="advanced">
    <DoubleRangeDomain name="range" min="0"/>
    <Documentation>
      Accept distances proven to be at most 1 + this times the exact ones. 0 is exact.
    </Documentation>
  </DoubleVectorProperty>
</Part>
