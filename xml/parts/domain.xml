<Part>
  <StringVectorProperty name="Periodic" command="SetPeriodic"
      number_of_elements="1" default_values="auto">
    <Documentation>
      The axes that wrap round, with commas: x, y, z or a file's own names. auto finds a longitude
      that closes, and none leaves it open.
    </Documentation>
  </StringVectorProperty>
  <StringVectorProperty name="Weld" command="SetWeld"
      number_of_elements="1" default_values="auto" panel_visibility="advanced">
    <StringListDomain name="list">
      <String value="auto"/>
      <String value="yes"/>
      <String value="no"/>
    </StringListDomain>
    <Documentation>
      Whether the points of a mesh that coincide are one. no keeps a slit open, and auto warns if
      their values differ.
    </Documentation>
  </StringVectorProperty>
</Part>
