<ProxyGroup name="sources">
  <SourceProxy name="CEDSampleEnsemble" label="CED Sample Ensemble">
    <Documentation>
      Generates runs of three known classes, shifted in time within each class.
    </Documentation>
    <IntVectorProperty name="RunsPerClass" command="SetRunsPerClass"
        number_of_elements="1" default_values="3">
      <IntRangeDomain name="range" min="1" max="8"/>
      <Documentation>How many runs each class has.</Documentation>
    </IntVectorProperty>
    <IntVectorProperty name="NumberOfSteps" command="SetNumberOfSteps"
        number_of_elements="1" default_values="41">
      <IntRangeDomain name="range" min="2" max="201"/>
      <Documentation>Time steps from time 0 to 20.</Documentation>
    </IntVectorProperty>
    <IntVectorProperty name="Size" command="SetSize" number_of_elements="1" default_values="64">
      <IntRangeDomain name="range" min="8" max="256"/>
      <Documentation>Points along each side of the square.</Documentation>
    </IntVectorProperty>
    <DoubleVectorProperty name="Noise" command="SetNoise"
        number_of_elements="1" default_values="0.02">
      <DoubleRangeDomain name="range" min="0" max="0.3"/>
      <Documentation>The height of the background ripples; peaks are about 1.</Documentation>
    </DoubleVectorProperty>
    <Include part="seed"/>
    <Include part="times"/>
    <Include part="status"/>
    <OutputPort name="Ensemble" index="0">
      <Documentation>One image for each run, with the array height, side by side.</Documentation>
    </OutputPort>
    <Hints>
      <ShowInMenu category="CED"/>
      <RepresentationType view="RenderView" type="Surface"/>
      <View type="None"/>
    </Hints>
  </SourceProxy>
</ProxyGroup>
