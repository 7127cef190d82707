<Part>
  <StringVectorProperty name="Method" command="SetMethod"
      number_of_elements="1" default_values="alternating">
    <StringListDomain name="list">
      <String value="alternating"/>
      <String value="stochastic"/>
      <String value="greedy"/>
    </StringListDomain>
    <Documentation>
      The barycenter solver. The last two are the paper's, and need Beta = 1.
    </Documentation>
  </StringVectorProperty>
  <Include part="seed"/>
  <StringVectorProperty name="Weights" command="SetWeights"
      number_of_elements="1" default_values="" panel_visibility="advanced">
    <Documentation>
      One weight for each member, with commas, or the name of an index column. Empty weighs all
      alike.
    </Documentation>
  </StringVectorProperty>
  <IntVectorProperty name="Iterations" command="SetIterations"
      number_of_elements="1" default_values="0" panel_visibility="advanced">
    <IntRangeDomain name="range" min="0"/>
    <Documentation>
      The most iterations of the solver; 0 is 100 for stochastic and 50 otherwise.
    </Documentation>
  </IntVectorProperty>
  <DoubleVectorProperty name="Shed" command="SetShed"
      number_of_elements="1" default_values="0.001" panel_visibility="advanced">
    <DoubleRangeDomain name="range" min="0"/>
    <Documentation>
      Each step drops a diagram's smallest points, moving it by at most this share of its norm.
    </Documentation>
  </DoubleVectorProperty>
  <PropertyGroup label="Solver">
    <Property name="Method"/>
    <Property name="Seed"/>
    <Property name="Weights"/>
    <Property name="Iterations"/>
    <Property name="Shed"/>
  </PropertyGroup>
</Part>
