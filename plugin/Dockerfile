FROM maven:3.9-eclipse-temurin-17 AS build
WORKDIR /source
COPY pom.xml ./
COPY src src
RUN mvn -B -q package

FROM neo4j:5.26-community
COPY --from=build /source/target/fairsync-neo4j.jar /var/lib/neo4j/plugins/
