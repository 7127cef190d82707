<Part>
  <DoubleVectorProperty name="Level" command="SetLevel"
      number_of_elements="1" default_values="0.05">
    <DoubleRangeDomain name="range" min="0"/>
    <Documentation>The rate of false alarms to allow.</Documentation>
  </DoubleVectorProperty>
</Part>
