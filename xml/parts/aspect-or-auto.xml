<Part>
  <StringVectorProperty name="Aspect" command="SetAspect"
      number_of_elements="1" default_values="topology">
    <StringListDomain name="list">
      <String value="topology"/>
      <String value="features"/>
      <String value="values"/>
      <String value="slopes"/>
      <String value="places"/>
      <String value="auto"/>
    </StringListDomain>
    <Documentation>
      What to compare the members in. Topology is CED. auto takes the one with the clearest
      structure, and the p-values allow for that choice.
    </Documentation>
  </StringVectorProperty>
</Part>
