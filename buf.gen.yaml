version: v2
clean: true
plugins:
  - local: protoc-gen-ts_proto
    out: shared/generated
    strategy: all
    opt:
      - outputServices=grpc-js
      - esModuleInterop=true
      - importSuffix=.js
      - oneof=unions-value
      - forceLong=number
      - enumsAsLiterals=true
      - removeEnumPrefix=true
      - unrecognizedEnum=false
      - outputJsonMethods=false
      - useExactTypes=false
