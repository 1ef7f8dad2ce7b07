FROM golang:1.26-alpine AS build
WORKDIR /source
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -o /fairsync ./cmd/fairsync

FROM alpine:3.22
RUN adduser -D -u 1000 fairsync && install -d -o fairsync /data
COPY --from=build /fairsync /usr/local/bin/fairsync
USER 1000
WORKDIR /data
ENTRYPOINT ["fairsync"]
CMD ["demo"]
