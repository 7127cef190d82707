<Part>
  <StringVectorProperty name="Aspect" command="SetAspect" number_of_elements="1" default_values="">
    <Documentation>
      Some of topology, features, values, slopes and places, with commas. Empty tests all that the
      input has, at one level.
    </Documentation>
  </StringVectorProperty>
  <StringVectorProperty name="Array" command="SetArray"
      number_of_elements="1" default_values="" panel_visibility="advanced">
    <Documentation>
      To test several fields together, group the outputs of their CED Build TVPD filters. This
      names some of those fields, with commas; empty takes them all.
    </Documentation>
  </StringVectorProperty>
</Part>
