<Part>
  <Include part="alpha"/>
  <Include part="beta"/>
  <IntVectorProperty name="Band" command="SetBand"
      number_of_elements="1" default_values="-1" panel_visibility="advanced">
    <IntRangeDomain name="range" min="-1"/>
    <Documentation>
      Match only subdivisions whose numbers differ by at most this, beyond the difference in length.
      -1 is no band.
    </Documentation>
  </IntVectorProperty>
  <Include part="tolerance"/>
  <PropertyGroup label="Distance">
    <Property name="Alpha"/>
    <Property name="Beta"/>
    <Property name="Band"/>
    <Property name="Tolerance"/>
  </PropertyGroup>
</Part>
