<ProxyGroup name="sources">
  <SourceProxy name="CEDDashboard" label="CED Dashboard">
    <Documentation>
      Opens runs as CED Open Runs does. In the window, its first Apply then adds the filters that
      cluster them, and shows their fields, embedding, heat map and strips. Two runs get the
      dashboard of a pair.
    </Documentation>
    <Include part="folder"/>
    <Include part="reading"/>
    <Hints>
      <ShowInMenu category="CED"/>
      <RepresentationType view="RenderView" type="Surface"/>
      <View type="None"/>
    </Hints>
  </SourceProxy>
</ProxyGroup>
