<Part>
  <StringVectorProperty name="MemberNames" command="GetMemberNames"
      information_only="1" panel_visibility="never"/>
</Part>
