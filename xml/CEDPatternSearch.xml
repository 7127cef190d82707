<ProxyGroup name="filters">
  <SourceProxy name="CEDPatternSearch" label="CED Pattern Search" question="search">
    <Documentation>
      Finds where a short TVPD occurs in the members, whenever it was recorded.
    </Documentation>
    <Include part="ensemble"/>
    <Include part="reference"/>
    <Include part="members"/>
    <StringVectorProperty name="Pattern" command="SetPattern"
        number_of_elements="1" default_values="">
      <StringListDomain name="list">
        <RequiredProperties>
          <Property name="MemberNames" function="StringInfo"/>
        </RequiredProperties>
      </StringListDomain>
      <Documentation>The member that is the pattern, or that it is cut from.</Documentation>
    </StringVectorProperty>
    <DoubleVectorProperty name="Window" command="SetWindow"
        number_of_elements="2" default_values="0 0">
      <Documentation>
        The start and end time of the pattern in that member, which is then searched too. 0 0 takes
        the whole member and searches the others.
      </Documentation>
    </DoubleVectorProperty>
    <IntVectorProperty name="NumberOfOccurrences" command="SetNumberOfOccurrences"
        number_of_elements="1" default_values="3">
      <IntRangeDomain name="range" min="1"/>
      <Documentation>How many non-overlapping occurrences to find.</Documentation>
    </IntVectorProperty>
    <PropertyGroup label="Search">
      <Property name="Pattern"/>
      <Property name="Window"/>
      <Property name="NumberOfOccurrences"/>
    </PropertyGroup>
    <Include part="beta"/>
    <Include part="tolerance"/>
    <Include part="threads"/>
    <Include part="status"/>
    <OutputPort name="Ensemble" index="0" holds="tvpds.vtm">
      <Documentation>
        The pattern and the members, with an alignment for each occurrence, for the strip.
      </Documentation>
    </OutputPort>
    <OutputPort name="Occurrences" index="1" holds="occurrences.csv">
      <Documentation>rank, member, start, end, cost, per_time and relative, best first.</Documentation>
    </OutputPort>
    <Hints>
      <ShowInMenu category="CED"/>
      <View type="None" port="0"/>
    </Hints>
  </SourceProxy>
</ProxyGroup>
