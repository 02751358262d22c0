// Calls fixdec from Go. Usage: example [HOST:PORT]
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"
	"time"

	"github.com/shopspring/decimal"
	"google.golang.org/genproto/googleapis/rpc/errdetails"
	"google.golang.org/grpc"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	fixdecv1 "fixdec/v1"
)

const serviceConfig = `{
  "loadBalancingConfig": [{"round_robin": {}}],
  "methodConfig": [{
    "name": [{"service": "fixdec.v1.DecimalService"}],
    "retryPolicy": {
      "maxAttempts": 5, "initialBackoff": "0.05s", "maxBackoff": "1s", "backoffMultiplier": 2,
      "retryableStatusCodes": ["UNAVAILABLE"]
    }
  }]
}`

// reason is the service's name for a failure, or "" if it gave none.
func reason(err error) string {
	for _, detail := range status.Convert(err).Details() {
		if info, ok := detail.(*errdetails.ErrorInfo); ok {
			return info.Reason
		}
	}
	return ""
}

func main() {
	target := "127.0.0.1:50051"
	if len(os.Args) > 1 {
		target = os.Args[1]
	}
	// Recent versions of grpc-go prefer NewClient and insecure.NewCredentials.
	conn, err := grpc.Dial("dns:///"+target,
		grpc.WithInsecure(),
		grpc.WithDefaultServiceConfig(serviceConfig),
		// A request that is larger than the retry buffer is never retried.
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(64<<20), grpc.MaxRetryRPCBufferSize(64<<20)),
		grpc.WithKeepaliveParams(keepalive.ClientParameters{
			Time: 10 * time.Second, Timeout: 10 * time.Second, PermitWithoutStream: true,
		}),
	)
	if err != nil {
		log.Fatal(err)
	}
	defer conn.Close()
	client := fixdecv1.NewDecimalServiceClient(conn)
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()

	price, rate := decimal.New(1999, -2), decimal.New(19, -2)
	product, err := client.Mul(ctx, &fixdecv1.MulRequest{
		A:        price.String(),
		B:        rate.String(),
		Scale:    proto.Int32(2),
		Rounding: fixdecv1.Rounding_ROUNDING_HALF_UP,
	})
	if err != nil {
		log.Fatal(err)
	}
	tax := decimal.RequireFromString(product.Result)
	fmt.Println("tax:", tax.StringFixed(2), "inexact:", product.Inexact)

	sheet, err := os.ReadFile("invoice.sheet")
	if err != nil {
		log.Fatal(err)
	}
	invoice, err := client.EvaluateSheet(ctx, &fixdecv1.EvaluateSheetRequest{
		Sheet: string(sheet),
		Columns: map[string]*fixdecv1.Column{
			"qty":   {Values: []string{"3", "0.5", "12"}},
			"price": {Values: []string{"19.99", "8.49", "0.355"}},
			"rate":  {Values: []string{"19", "7", "19"}},
		},
		Rounding: fixdecv1.Rounding_ROUNDING_HALF_UP,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("vat:", strings.Join(invoice.Groups["vat"].Values, " "), "total:", invoice.Values["total"])

	_, err = client.Div(ctx, &fixdecv1.DivRequest{A: "1", B: "0"})
	fmt.Println("reason:", reason(err))

	// This request is past the default retry buffer, and its answer past the default limit of 4 MiB.
	sum, err := client.Add(ctx, &fixdecv1.AddRequest{A: strings.Repeat("9", 5000000), B: "1"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("digits:", len(sum.Result))
}
