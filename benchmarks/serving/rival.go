// Mul as a Go programmer would serve it, with grpc-go and shopspring/decimal.
package main

import (
	"context"
	"fmt"
	"log"
	"net"

	"github.com/shopspring/decimal"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "fixdec/v1"
)

type server struct {
	pb.UnimplementedDecimalServiceServer
}

func (server) Mul(_ context.Context, request *pb.MulRequest) (*pb.MulResponse, error) {
	a, errA := decimal.NewFromString(request.A)
	b, errB := decimal.NewFromString(request.B)
	if errA != nil || errB != nil {
		return nil, status.Error(codes.InvalidArgument, "not a number")
	}
	exact, scale := a.Mul(b), request.GetScale()
	rounded := exact.RoundBank(scale)
	return &pb.MulResponse{Result: rounded.StringFixed(scale), Inexact: !rounded.Equal(exact)}, nil
}

func main() {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	serving := grpc.NewServer()
	pb.RegisterDecimalServiceServer(serving, server{})
	fmt.Println("listening on", listener.Addr())
	log.Fatal(serving.Serve(listener))
}
