<Part>
  <DoubleVectorProperty name="Alpha" command="SetAlpha"
      number_of_elements="1" default_values="5e-05">
    <DoubleRangeDomain name="range" min="0"/>
    <Documentation>The weight of time against topology, from 0 to below 1.</Documentation>
  </DoubleVectorProperty>
</Part>
