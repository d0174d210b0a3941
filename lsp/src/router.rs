//! Which function answers which method. What changes the session runs at once, and what only reads
//! it runs on a thread, with a snapshot.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tower_lsp_server::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp_server::ls_types::*;
use tower_lsp_server::{LanguageServer, LspService};

use crate::features::{
    actions, commands, completion, convert, formatting, hints, hover, lenses, navigation, pictures,
    rename, structure, sweeps, tokens,
};
use crate::session::Session;
use crate::snapshot::Snapshot;
use crate::{capabilities, publish};

pub struct Router(Mutex<Session>);

pub fn service(session: Session) -> LspService<Router> {
    macro_rules! custom {
        ($handler:path) => {
            |router: &Router, params| router.answer(|snapshot| $handler(snapshot, params))
        };
    }
    let (service, _) = LspService::build(|_| Router(Mutex::new(session)))
        .custom_method("ananke/trace", custom!(pictures::trace))
        .custom_method("ananke/sweep", custom!(sweeps::sweep))
        .custom_method("ananke/openTrace", custom!(pictures::open_trace))
        .custom_method("ananke/plots", custom!(pictures::plots))
        .custom_method("ananke/observe", custom!(pictures::observe))
        .custom_method("ananke/automata", custom!(pictures::automata))
        .custom_method("ananke/simulate", custom!(pictures::simulate))
        .custom_method("ananke/explanation", custom!(hover::explanation))
        .custom_method("ananke/convert", custom!(convert::convert))
        .custom_method("ananke/newSpecFile", custom!(convert::new_spec_file))
        .custom_method("window/workDoneProgress/cancel", |router: &Router, params| {
            router.notice(|session| session.progress_cancelled(params));
            std::future::ready(())
        })
        .finish();
    service
}

/// Brings analyses, checks and the client's screen in line with the texts.
pub fn settle(session: &mut Session) {
    if !session.is_shut_down {
        publish::forgotten(session);
        session.advance();
        publish::changes(session);
        session.analyst.free_superseded();
    }
}

impl Router {
    pub fn session(&self) -> MutexGuard<'_, Session> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Handles something that needs no answer.
    pub fn notice(&self, handler: impl FnOnce(&mut Session)) {
        if let Err(error) = self.guard(handler) {
            self.session().client.show(MessageType::ERROR, &error.message);
        }
    }

    /// Answers a request, about the texts as they are now.
    fn answer<T, F>(&self, handler: F) -> impl Future<Output = Result<T>> + use<T, F>
    where
        T: Send + 'static,
        F: FnOnce(&Snapshot) -> Result<T> + Send + 'static,
    {
        let snapshot = self.session().snapshot();
        let thread = tokio::task::spawn_blocking(move || without_panic(|| handler(&snapshot))?);
        async { thread.await.map_err(|_| Error::internal_error())? }
    }

    fn guard<T>(&self, handler: impl FnOnce(&mut Session) -> T) -> Result<T> {
        without_panic(|| handler(&mut self.session()))
    }
}

fn without_panic<T>(work: impl FnOnce() -> T) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| Error {
        code: ErrorCode::InternalError,
        message: crate::system::describe_panic(&*panic).into(),
        data: None,
    })
}

macro_rules! notifications {
    ($($method:ident($params:ty) = $handler:path;)*) => {$(
        async fn $method(&self, params: $params) {
            self.notice(|session| $handler(session, params));
        }
    )*};
}

/// Requests whose answer is `null` where there is nothing to say.
macro_rules! queries {
    ($($method:ident($params:ty) -> $result:ty = $handler:path;)*) => {$(
        async fn $method(&self, params: $params) -> Result<Option<$result>> {
            self.answer(|snapshot| Ok($handler(snapshot, params))).await
        }
    )*};
}

/// Requests that can be refused.
macro_rules! requests {
    ($($method:ident($params:ty) -> $result:ty = $handler:path;)*) => {$(
        async fn $method(&self, params: $params) -> Result<Option<$result>> {
            self.answer(|snapshot| $handler(snapshot, params)).await
        }
    )*};
}

impl LanguageServer for Router {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        self.guard(|session| {
            session.initialize(params);
            let version = Some(env!("CARGO_PKG_VERSION").to_owned());
            InitializeResult {
                capabilities: capabilities::of_server(&session.client.can),
                server_info: Some(ServerInfo { name: "ananke".to_owned(), version }),
                ..Default::default()
            }
        })
    }

    async fn shutdown(&self) -> Result<()> {
        self.guard(Session::shut_down)
    }

    /// The client hears that a check has started before it gets the answer.
    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<LSPAny>> {
        self.guard(|session| commands::execute(session, params).map(|()| settle(session)))??;
        Ok(None)
    }

    notifications! {
        initialized(InitializedParams) = Session::initialized;
        did_open(DidOpenTextDocumentParams) = Session::opened;
        did_change(DidChangeTextDocumentParams) = Session::changed;
        did_save(DidSaveTextDocumentParams) = Session::saved;
        did_close(DidCloseTextDocumentParams) = Session::closed;
        did_change_configuration(DidChangeConfigurationParams) = Session::configuration_changed;
        did_change_watched_files(DidChangeWatchedFilesParams) = Session::files_changed;
        did_change_workspace_folders(DidChangeWorkspaceFoldersParams) = Session::folders_changed;
    }

    queries! {
        code_lens(CodeLensParams) -> Vec<CodeLens> = lenses::lenses;
        inlay_hint(InlayHintParams) -> Vec<InlayHint> = hints::hints;
        code_action(CodeActionParams) -> CodeActionResponse = actions::actions;
        completion(CompletionParams) -> CompletionResponse = completion::complete;
        signature_help(SignatureHelpParams) -> SignatureHelp = completion::signature;
        hover(HoverParams) -> Hover = hover::hover;
        goto_definition(GotoDefinitionParams) -> GotoDefinitionResponse = navigation::definition;
        references(ReferenceParams) -> Vec<Location> = navigation::references;
        document_highlight(DocumentHighlightParams) -> Vec<DocumentHighlight> = navigation::highlights;
        document_link(DocumentLinkParams) -> Vec<DocumentLink> = navigation::links;
        document_symbol(DocumentSymbolParams) -> DocumentSymbolResponse = structure::symbols;
        symbol(WorkspaceSymbolParams) -> WorkspaceSymbolResponse = structure::workspace_symbols;
        folding_range(FoldingRangeParams) -> Vec<FoldingRange> = structure::folds;
        selection_range(SelectionRangeParams) -> Vec<SelectionRange> = structure::selections;
        semantic_tokens_full(SemanticTokensParams) -> SemanticTokensResult = tokens::full;
        semantic_tokens_range(SemanticTokensRangeParams) -> SemanticTokensRangeResult = tokens::range;
        formatting(DocumentFormattingParams) -> Vec<TextEdit> = formatting::format;
    }

    requests! {
        prepare_rename(TextDocumentPositionParams) -> PrepareRenameResponse = rename::prepare;
        rename(RenameParams) -> WorkspaceEdit = rename::rename;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::transport::Outbox;

    #[tokio::test]
    async fn a_panic_in_a_handler_is_an_internal_error_and_the_next_one_runs() {
        let (events, _) = tokio::sync::mpsc::unbounded_channel();
        let router = Router(Mutex::new(Session::new(Outbox::to_nowhere(), events)));
        let error = router.answer::<(), _>(|_| panic!("a slip")).await.unwrap_err();
        assert_eq!(error.code, ErrorCode::InternalError);
        assert_eq!(error.message, "internal error in Ananke: a slip");
        assert_eq!(router.answer(|_| Ok(1)).await, Ok(1));
    }
}
