<Part>
  <DoubleVectorProperty name="Thickness" command="SetThickness"
      number_of_elements="1" default_values="1">
    <DoubleRangeDomain name="range" min="0" max="4"/>
    <Documentation>Scales the balls and tubes. 0 gives plain points and lines.</Documentation>
  </DoubleVectorProperty>
</Part>
