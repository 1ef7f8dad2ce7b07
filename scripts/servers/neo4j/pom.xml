<?xml version="1.0" encoding="UTF-8"?>
<!-- Names the jars that scripts/services runs. Nothing is built. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>fairsync</groupId>
  <artifactId>neo4j-server</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <properties>
    <server.version>5.26.30</server.version>
  </properties>
  <dependencies>
    <dependency>
      <groupId>org.neo4j</groupId>
      <artifactId>neo4j</artifactId>
      <version>${server.version}</version>
    </dependency>
    <!-- Browser's 5.26 jar does not resolve. -->
    <dependency>
      <groupId>org.neo4j.client</groupId>
      <artifactId>neo4j-browser</artifactId>
      <version>5.15.0</version>
    </dependency>
  </dependencies>
</project>
