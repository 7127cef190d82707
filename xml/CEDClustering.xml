<ProxyGroup name="filters">
  <SourceProxy name="CEDClustering" label="CED Clustering" question="cluster">
    <Documentation>Clusters the members by k-means, with barycenters as centroids.</Documentation>
    <Include part="ensemble"/>
    <Include part="reference"/>
    <IntVectorProperty name="NumberOfClusters" command="SetNumberOfClusters"
        number_of_elements="1" default_values="2">
      <IntRangeDomain name="range" min="0"/>
      <Documentation>
        k, at most the number of members. 0 chooses the one with the best mean silhouette, up to 10.
      </Documentation>
    </IntVectorProperty>
    <IntVectorProperty name="Restarts" command="SetRestarts"
        number_of_elements="1" default_values="5" panel_visibility="advanced">
      <IntRangeDomain name="range" min="1"/>
      <Documentation>From how many starts to run at most; the lowest inertia wins.</Documentation>
    </IntVectorProperty>
    <Include part="aspect-or-auto"/>
    <PropertyGroup label="Clusters">
      <Property name="NumberOfClusters"/>
      <Property name="Aspect"/>
      <Property name="Restarts"/>
    </PropertyGroup>
    <Include part="solver"/>
    <Include part="metric"/>
    <Include part="threads"/>
    <Include part="cache"/>
    <Include part="status"/>
    <OutputPort name="Ensemble" index="0" holds="tvpds.vtm" numbers="inertia labels">
      <Documentation>
        The members and the centroids, with clusters and alignments, for the pictures. The field data
        holds labels and inertia.
      </Documentation>
    </OutputPort>
    <OutputPort name="Clusters" index="1" holds="clusters.csv" numbers="inertia labels">
      <Documentation>
        One row for each member: member, cluster, distance to its centroid, per_time, relative,
        silhouette, outlier_score, stability and the index columns. For more than 120 members the
        three scores are estimates. The field data holds labels and inertia.
      </Documentation>
    </OutputPort>
    <OutputPort name="Centroids" index="2" holds="centroids.vtm">
      <Documentation>The centroids alone.</Documentation>
    </OutputPort>
    <OutputPort name="Energy" index="3" holds="energy.csv">
      <Documentation>The column energy: the inertia at the seeds and after each round.</Documentation>
    </OutputPort>
    <OutputPort name="Map" index="4" holds="ensemble-embedding/0">
      <Documentation>
        The ensemble embedding: a ball for each member, with member and cluster.
      </Documentation>
    </OutputPort>
    <OutputPort name="Labels" index="5" holds="ensemble-embedding/-1">
      <Documentation>Text and guide lines, as geometry.</Documentation>
    </OutputPort>
    <OutputPort name="Matrix" index="6" holds="matrix.csv">
      <Documentation>
        The table that CED Distance Matrix would give. For more than 120 members it is estimated
        from landmarks, and has the column relative_error_of_estimate.
      </Documentation>
    </OutputPort>
    <Hints>
      <ShowInMenu category="CED"/>
      <Picture ports="4 5" kind="shaded"/>
      <View type="None"/>
    </Hints>
  </SourceProxy>
</ProxyGroup>
