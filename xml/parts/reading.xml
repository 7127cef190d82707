<Part>
  <StringVectorProperty name="FileNames" command="AddFileName" clean_command="ClearFileNames"
      repeat_command="1" number_of_elements="0">
    <FileListDomain name="files"/>
    <Documentation>Databases, files, folders or patterns to read.</Documentation>
  </StringVectorProperty>
  <StringVectorProperty name="Only" command="SetOnly"
      number_of_elements="1" default_values="" panel_visibility="advanced">
    <Documentation>The members to take, in this order, with commas. Empty takes all.</Documentation>
  </StringVectorProperty>
  <StringVectorProperty name="Array" command="SetArray"
      number_of_elements="1" default_values="" panel_visibility="advanced">
    <Documentation>
      The one array to read, for a file whose arrays lie on different grids. Empty reads those on the
      largest grid.
    </Documentation>
  </StringVectorProperty>
  <StringVectorProperty name="Axes" command="SetAxes"
      number_of_elements="1" default_values="">
    <Documentation>
      The role of each axis of an array, in stored order and with commas: member, time, z, y, x or
      component. Empty finds them by their attributes and names.
    </Documentation>
  </StringVectorProperty>
  <StringVectorProperty name="Select" command="SetSelect"
      number_of_elements="1" default_values="">
    <Documentation>
      One value to take of some axes or columns, with commas, as in lev=850.
    </Documentation>
  </StringVectorProperty>
  <StringVectorProperty name="Between" command="SetBetween"
      number_of_elements="1" default_values="">
    <Documentation>
      The first and the last time to take, with a comma: numbers, or dates such as 2005-04-30.
    </Documentation>
  </StringVectorProperty>
  <StringVectorProperty name="Split" command="SetSplit"
      number_of_elements="1" default_values="">
    <Documentation>
      Cuts each run into members of this length: a number, month or year.
    </Documentation>
  </StringVectorProperty>
  <StringVectorProperty name="Anomaly" command="SetAnomaly"
      number_of_elements="1" default_values="">
    <Documentation>
      Takes from each run's fields their mean cycle of this length: a number, day, month or year.
    </Documentation>
  </StringVectorProperty>
  <StringVectorProperty name="FilePattern" command="SetFilePattern"
      number_of_elements="1" default_values="" panel_visibility="advanced">
    <Documentation>
      What the names of the files say, as in {member}/u_t{time}_z{z}.tif, with * for any text.
    </Documentation>
  </StringVectorProperty>
  <StringVectorProperty name="Mask" command="SetMask"
      number_of_elements="1" default_values="" panel_visibility="advanced">
    <Documentation>
      An array that is not 0 inside the domain; or NAME=V, for where it is V; or none. Empty takes a
      mask that the field agrees with.
    </Documentation>
  </StringVectorProperty>
  <PropertyGroup label="Arrays and Periods">
    <Property name="Array"/>
    <Property name="Axes"/>
    <Property name="Select"/>
    <Property name="Between"/>
    <Property name="Split"/>
    <Property name="Anomaly"/>
    <Property name="FilePattern"/>
    <Property name="Mask"/>
  </PropertyGroup>
  <Include part="columns"/>
  <IntVectorProperty name="SkipMissingFiles" command="SetSkipMissingFiles"
      number_of_elements="1" default_values="0">
    <BooleanDomain name="bool"/>
    <Documentation>Go on without files that are missing or damaged, and name them.</Documentation>
  </IntVectorProperty>
  <StringVectorProperty name="Encoding" command="SetEncoding"
      number_of_elements="1" default_values="" panel_visibility="advanced">
    <Documentation>
      The encoding of tables that have no byte-order mark. Empty tries UTF-8, then Windows-1252.
    </Documentation>
  </StringVectorProperty>
  <StringVectorProperty name="DecimalMark" command="SetDecimalMark"
      number_of_elements="1" default_values="" panel_visibility="advanced">
    <Documentation>A point or a comma, for a table that could have either.</Documentation>
  </StringVectorProperty>
  <StringVectorProperty name="NumPyLayout" command="SetNumpyLayout" label="NumPy Layout"
      number_of_elements="1" default_values="auto" panel_visibility="advanced">
    <StringListDomain name="list">
      <String value="auto"/>
      <String value="stack"/>
      <String value="step"/>
    </StringListDomain>
    <Documentation>
      Whether a NumPy file is a stack with time on its first axis, or one step.
    </Documentation>
  </StringVectorProperty>
  <PropertyGroup label="Index">
    <Property name="TimeColumn"/>
    <Property name="MemberColumn"/>
    <Property name="SkipMissingFiles"/>
    <Property name="Encoding"/>
    <Property name="DecimalMark"/>
    <Property name="NumPyLayout"/>
  </PropertyGroup>
  <Include part="times"/>
  <Include part="status"/>
  <OutputPort name="Ensemble" index="0">
    <Documentation>
      One block for each member, at the current time. A member with no step at that time shows its
      last one before, or its first.
    </Documentation>
  </OutputPort>
</Part>
