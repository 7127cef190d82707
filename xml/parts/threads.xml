<Part>
  <IntVectorProperty name="Threads" command="SetThreads"
      number_of_elements="1" default_values="0" panel_visibility="advanced">
    <IntRangeDomain name="range" min="0"/>
    <Documentation>
      How many threads to use; 0 is every core. Results do not depend on it.
    </Documentation>
  </IntVectorProperty>
</Part>
