<ProxyGroup name="filters">
  <SourceProxy name="CEDCheck" label="CED Check" question="check">
    <Documentation>
      Tests whether one run belongs with all the others, and finds when it leaves them and which
      features are to blame.
    </Documentation>
    <Include part="ensemble"/>
    <Include part="reference"/>
    <Include part="members"/>
    <StringVectorProperty name="Candidate" command="SetCandidate"
        number_of_elements="1" default_values="">
      <StringListDomain name="list">
        <RequiredProperties>
          <Property name="MemberNames" function="StringInfo"/>
        </RequiredProperties>
      </StringListDomain>
      <Documentation>
        The run in question. The others are the accepted ones, and the level 0.05 needs 19 of them.
      </Documentation>
    </StringVectorProperty>
    <Include part="level"/>
    <PropertyGroup label="Test">
      <Property name="Candidate"/>
      <Property name="Level"/>
    </PropertyGroup>
    <Include part="metric"/>
    <Include part="threads"/>
    <Include part="cache"/>
    <Include part="status"/>
    <OutputPort name="Curves" index="0" holds="ratios/0">
      <Documentation>
        How far each run is from its nearest over time, with the candidate in colour.
      </Documentation>
    </OutputPort>
    <OutputPort name="Points" index="1" holds="ratios/1">
      <Documentation>The same as points.</Documentation>
    </OutputPort>
    <OutputPort name="Labels" index="2" holds="ratios/2">
      <Documentation>Text and guide lines, as geometry.</Documentation>
    </OutputPort>
    <OutputPort name="Critical Points" index="3" holds="critical-points-first.vtp">
      <Documentation>
        Where the costliest features lie in the candidate's domain at the worst time: rank, share,
        cost, dimension, end (0 birth, 1 death) and time.
      </Documentation>
    </OutputPort>
    <OutputPort name="Times" index="4" holds="times.csv"
        numbers="passed p_value first_difference worst_time">
      <Documentation>
        time, ratio and the adjusted p_value. The field data holds passed, p_value, first_difference
        (NaN if there is none) and worst_time.
      </Documentation>
    </OutputPort>
    <OutputPort name="Features" index="5" holds="features.csv"
        numbers="passed p_value first_difference worst_time">
      <Documentation>
        Every match at the worst time, as in CED Feature Matching, with the same field data.
      </Documentation>
    </OutputPort>
    <Hints>
      <ShowInMenu category="CED"/>
      <Picture ports="0 1 2"/>
      <View type="None"/>
    </Hints>
  </SourceProxy>
</ProxyGroup>
