# Builds an example and runs it against a server: make go, java, node, php or connect.
# The first four read invoice.sheet from this folder.
# Go and Java use Debian's packages, which docs/languages.md lists.
SERVER ?= 127.0.0.1:50051
URL ?= http://127.0.0.1:8080
BUILD ?= ../build/examples
OUT := $(abspath $(BUILD))
PROTO := ../protos/fixdec/v1/decimal.proto
PROTOC := protoc -I ../protos $(PROTO)

JARS := grpc-api grpc-context grpc-core grpc-netty grpc-protobuf grpc-protobuf-lite grpc-stub \
	protobuf proto-google-common-protos guava perfmark-api geronimo-annotation-1.3-spec \
	netty-buffer netty-codec netty-codec-http netty-codec-http2 netty-common netty-handler \
	netty-handler-proxy netty-resolver netty-transport netty-transport-native-unix-common jctools-core
CLASSES := $(OUT)/java$(subst $() ,,$(JARS:%=:/usr/share/java/%.jar))

.PHONY: go java node php connect
.SILENT:

# Debian's grpc-go is older than 1.43, before which retries must be switched on.
go:
	mkdir -p $(OUT)/go/src/example
	$(PROTOC) --go_out=$(OUT)/go/src --go-grpc_out=$(OUT)/go/src
	cp go/main.go $(OUT)/go/src/example
	GO111MODULE=off GOPATH=$(OUT)/go:/usr/share/gocode go build -o $(OUT)/go/example example
	GRPC_GO_RETRY=on $(OUT)/go/example $(SERVER)

java:
	mkdir -p $(OUT)/java
	$(PROTOC) --java_out=$(OUT)/java --grpc-java_out=$(OUT)/java \
		--plugin=protoc-gen-grpc-java=/usr/bin/grpc_java_plugin
	protoc -I java java/error_info.proto --java_out=$(OUT)/java
	javac -cp $(CLASSES) -d $(OUT)/java java/Example.java $$(find $(OUT)/java -name "*.java")
	java -cp $(CLASSES) Example $(SERVER)

node:
	mkdir -p $(OUT)/node
	cp node/package.json node/example.mjs $(OUT)/node
	cd $(OUT)/node && npm install --loglevel=error --no-audit --no-fund >&2
	node $(OUT)/node/example.mjs $(PROTO) $(SERVER)

php:
	php php/example.php $(URL)

connect:
	mkdir -p $(OUT)/connect
	cp connect/package.json connect/example.mjs $(OUT)/connect
	$(PROTOC) -I java java/error_info.proto --descriptor_set_out=$(OUT)/connect/fixdec.binpb
	cd $(OUT)/connect && npm install --loglevel=error --no-audit --no-fund >&2
	node $(OUT)/connect/example.mjs $(OUT)/connect/fixdec.binpb $(URL)
