<ProxyGroup name="filters">
  <SourceProxy name="CEDForecast" label="CED Forecast" question="forecast">
    <Documentation>
      Forecasts one run from the others, as the mean of what those nearest to it did next.
    </Documentation>
    <Include part="ensemble"/>
    <Include part="reference"/>
    <Include part="members"/>
    <StringVectorProperty name="Member" command="SetMember"
        number_of_elements="1" default_values="">
      <StringListDomain name="list">
        <RequiredProperties>
          <Property name="MemberNames" function="StringInfo"/>
        </RequiredProperties>
      </StringListDomain>
      <Documentation>The run to forecast. The others are the library.</Documentation>
    </StringVectorProperty>
    <IntVectorProperty name="SubdivisionsSeen" command="SetSubdivisionsSeen"
        number_of_elements="1" default_values="0">
      <IntRangeDomain name="range" min="0"/>
      <Documentation>
        How much of it is the past. 0 is all of it; or half, if no other member is longer.
      </Documentation>
    </IntVectorProperty>
    <IntVectorProperty name="Steps" command="SetSteps"
        number_of_elements="1" default_values="0">
      <IntRangeDomain name="range" min="0"/>
      <Documentation>
        How many subdivisions to forecast. 0 is a tenth of a typical member.
      </Documentation>
    </IntVectorProperty>
    <IntVectorProperty name="Neighbours" command="SetNeighbours"
        number_of_elements="1" default_values="5">
      <IntRangeDomain name="range" min="1"/>
      <Documentation>How many analogues to average.</Documentation>
    </IntVectorProperty>
    <IntVectorProperty name="Backtest" command="SetBacktest"
        number_of_elements="1" default_values="0">
      <BooleanDomain name="bool"/>
      <Documentation>
        Also forecast each member of the library from the others, to see whether to trust this
        forecast.
      </Documentation>
    </IntVectorProperty>
    <PropertyGroup label="Forecast">
      <Property name="Member"/>
      <Property name="SubdivisionsSeen"/>
      <Property name="Steps"/>
      <Property name="Neighbours"/>
      <Property name="Backtest"/>
    </PropertyGroup>
    <Include part="alpha"/>
    <Include part="beta"/>
    <Include part="thickness"/>
    <Include part="threads"/>
    <Include part="status"/>
    <OutputPort name="Ensemble" index="0" holds="tvpds.vtm">
      <Documentation>
        The past, the forecast, and what each analogue did next, at the run's own times.
      </Documentation>
    </OutputPort>
    <OutputPort name="Vines" index="1" holds="vineyard/0">
      <Documentation>
        The same as a vineyard. The array part is 0 for the past, 1 for the forecast and 2 for an
        analogue.
      </Documentation>
    </OutputPort>
    <OutputPort name="Labels" index="2" holds="vineyard/1">
      <Documentation>Text and guide lines, as geometry.</Documentation>
    </OutputPort>
    <OutputPort name="Embedding" index="3" holds="trajectories/0">
      <Documentation>
        The same as curves in an embedding, with the analogues from their starts.
      </Documentation>
    </OutputPort>
    <OutputPort name="Embedding Labels" index="4" holds="trajectories/1">
      <Documentation>Text and guide lines, as geometry.</Documentation>
    </OutputPort>
    <OutputPort name="Analogues" index="5" holds="analogues.csv">
      <Documentation>
        member, distance, per_time, relative, and the position and the time that the run has reached
        in it.
      </Documentation>
    </OutputPort>
    <OutputPort name="Spread" index="6" holds="spread.csv">
      <Documentation>
        time, and the root mean square W2 from the forecast to the analogues.
      </Documentation>
    </OutputPort>
    <OutputPort name="Errors" index="7" holds="backtest.csv">
      <Documentation>
        With Backtest, each member's error: of the forecast, of a hold of its last diagram, and of
        the others' mean.
      </Documentation>
    </OutputPort>
    <Hints>
      <ShowInMenu category="CED"/>
      <Picture ports="1 2" kind="vineyard"/>
      <View type="None"/>
    </Hints>
  </SourceProxy>
</ProxyGroup>
