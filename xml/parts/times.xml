<Part>
  <DoubleVectorProperty name="TimestepValues" information_only="1" repeatable="1"
      panel_visibility="never">
    <TimeStepsInformationHelper/>
  </DoubleVectorProperty>
</Part>
