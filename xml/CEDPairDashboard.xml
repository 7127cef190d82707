<ProxyGroup name="sources">
  <SourceProxy name="CEDPairDashboard" label="CED Pair Dashboard">
    <Documentation>
      Opens runs as CED Open Runs does. In the window, its first Apply then adds the filters that
      align the first two, and shows when and where they differ.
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
