//! Sends a file as fast as its reader takes it, and holds no more of it than one piece.

use std::io;
use std::path::PathBuf;
use std::pin::Pin;
use std::task::{Context, Poll};

use actix_web::body::{BodySize, BoxBody, MessageBody, SizedStream};
use actix_web::http::header::ContentEncoding;
use actix_web::{HttpResponse, HttpResponseBuilder, web};
use futures_util::stream;

use super::Transfer;
use crate::app::spool::Spool;

const PIECE_BYTES: usize = 64 << 10;
/// Well above an ordinary page, which should not wait for the disk.
const LARGE_REPLY_BYTES: u64 = 1 << 20;

pub fn send(response: &mut HttpResponseBuilder, media_type: &str, content: Spool) -> HttpResponse {
    response.content_type(media_type);
    // The rest are packed already, and keep their length so that a browser can show its progress.
    if !(media_type.starts_with("text/") || media_type.ends_with("json") || media_type.ends_with("+xml")) {
        response.insert_header(ContentEncoding::Identity);
    }
    match content.into_memory() {
        Ok(bytes) => response.body(bytes),
        Err(spool) => response.body(in_pieces(spool)),
    }
}

pub fn size_if_large(response: &HttpResponse) -> Option<usize> {
    match response.body().size() {
        BodySize::Sized(size) if size > LARGE_REPLY_BYTES => Some(size as usize),
        _ => None,
    }
}

/// Moves a page, or any other reply that was made in memory, to `folder` until it has been read.
pub async fn spilled(response: HttpResponse, folder: PathBuf) -> anyhow::Result<HttpResponse> {
    let (head, body) = response.into_parts();
    let mut spool = match body.try_into_bytes() {
        Ok(bytes) => Spool::from(Vec::from(bytes)),
        Err(body) => return Ok(head.set_body(body)),
    };
    // On a full disk it is sent from memory.
    let (_, spool) = web::block(move || (spool.spill(&folder), spool)).await?;
    Ok(head.set_body(in_pieces(spool)))
}

fn in_pieces(spool: Spool) -> BoxBody {
    let size = spool.size();
    let pieces = stream::try_unfold((spool, 0), move |(spool, start)| async move {
        if start == size {
            return io::Result::Ok(None);
        }
        let end = size.min(start + PIECE_BYTES);
        let (piece, spool) =
            web::block(move || (spool.read(start..end), spool)).await.map_err(io::Error::other)?;
        Ok(Some((web::Bytes::from(piece?), (spool, end))))
    });
    BoxBody::new(SizedStream::new(size as u64, pieces))
}

/// A body whose transfer ends when its last piece has gone, or its reader has.
struct Counted {
    body: BoxBody,
    _transfer: Transfer,
}

pub fn counted(response: HttpResponse, transfer: Transfer) -> HttpResponse {
    response.map_body(|_, body| BoxBody::new(Counted { body, _transfer: transfer }))
}

impl MessageBody for Counted {
    type Error = Box<dyn std::error::Error>;

    fn size(&self) -> BodySize {
        self.body.size()
    }

    fn poll_next(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<web::Bytes, Self::Error>>> {
        Pin::new(&mut self.body).poll_next(context)
    }
}
