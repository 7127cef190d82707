<Part>
  <DoubleVectorProperty name="Beta" command="SetBeta" number_of_elements="1" default_values="1">
    <DoubleRangeDomain name="range" min="0" max="1"/>
    <Documentation>
      The price of a gap, above 0 and at most 1. Lower values leave more unmatched.
    </Documentation>
  </DoubleVectorProperty>
</Part>
