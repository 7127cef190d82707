<Part>
  <Include part="members"/>
  <StringVectorProperty name="OtherMemberNames" command="GetOtherMemberNames"
      information_only="1" panel_visibility="never"/>
  <StringVectorProperty name="FirstMember" command="SetFirstMember"
      number_of_elements="1" default_values="">
    <StringListDomain name="list">
      <RequiredProperties>
        <Property name="MemberNames" function="StringInfo"/>
      </RequiredProperties>
    </StringListDomain>
    <Documentation>The member to start from; the first by default.</Documentation>
  </StringVectorProperty>
  <StringVectorProperty name="SecondMember" command="SetSecondMember"
      number_of_elements="1" default_values="">
    <StringListDomain name="list">
      <RequiredProperties>
        <Property name="OtherMemberNames" function="StringInfo"/>
      </RequiredProperties>
    </StringListDomain>
    <Documentation>The member to end at; the next by default.</Documentation>
  </StringVectorProperty>
  <PropertyGroup label="Members">
    <Property name="FirstMember"/>
    <Property name="SecondMember"/>
  </PropertyGroup>
</Part>
