<Part>
  <StringVectorProperty name="CacheFolder" command="SetCacheFolder"
      number_of_elements="1" default_values="" panel_visibility="advanced">
    <Documentation>
      A folder that keeps finished diagrams and distances, which other jobs may share. Empty takes
      the plugin's own cache.
    </Documentation>
  </StringVectorProperty>
</Part>
