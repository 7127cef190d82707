<ProxyGroup name="sources">
  <SourceProxy name="CEDOpenRuns" label="CED Open Runs">
    <Documentation>
      CED Ensemble Reader under Sources, where any folder or file can be chosen.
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
