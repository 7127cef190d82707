<Part>
  <IntVectorProperty name="Seed" command="SetSeed"
      number_of_elements="1" default_values="0" panel_visibility="advanced">
    <IntRangeDomain name="range" min="0"/>
    <Documentation>Fixes the random choices.</Documentation>
  </IntVectorProperty>
</Part>
